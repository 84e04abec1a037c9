#include "encoder/workers.hpp"

#include <utility>

namespace mendcast::encoder {

Workers::Workers(int count) {
  for (int i = 1; i < count; ++i) threads_.emplace_back(&Workers::serve, this, i);
}

Workers::~Workers() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void Workers::run(const std::function<void(int)>& task) {
  {
    const std::lock_guard lock(mutex_);
    task_ = &task;
    running_ = threads_.size() + 1;
    ++round_;
  }
  changed_.notify_all();
  perform(0);
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return running_ == 0; });
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Workers::serve(int index) {
  for (uint64_t served = 0;; ++served) {
    {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [&] { return stopping_ || round_ > served; });
      if (stopping_) return;
    }
    perform(index);
  }
}

void Workers::perform(int index) {
  std::exception_ptr failure;
  try {
    (*task_)(index);
  } catch (...) {
    failure = std::current_exception();
  }
  const std::lock_guard lock(mutex_);
  if (failure) failure_ = failure;
  if (--running_ == 0 && index > 0) changed_.notify_all();
}

}  // namespace mendcast::encoder
