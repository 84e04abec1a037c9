// Threads that wait between frames.
#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace mendcast::encoder {

class Workers {
 public:
  // `count` includes the caller's thread.
  explicit Workers(int count);
  ~Workers();

  // Calls task(0) to task(count - 1) side by side, and returns when all have ended.
  void run(const std::function<void(int)>& task);

 private:
  void serve(int index);
  void perform(int index);

  std::mutex mutex_;
  std::condition_variable changed_;
  const std::function<void(int)>* task_ = nullptr;
  std::exception_ptr failure_;
  uint64_t round_ = 0;
  size_t running_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace mendcast::encoder
