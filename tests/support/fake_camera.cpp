// A V4L2 webcam for LD_PRELOAD, so that OpenCV's and FFmpeg's real backends run with no hardware.
// /dev/zero answers as the camera and /dev/full as its metadata node. It has two sizes:
// 160x120 (YUYV at 30 fps) and 320x240 (YUYV at 10 fps, or MJPEG at 30).
// A YUYV frame is flat, and its luma tells the time: 16 + (tenths of a second) % 200.
#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <time.h>
#include <unistd.h>

namespace {

constexpr unsigned buffer_bytes = 320 * 240 * 2;
constexpr long long second = 1'000'000'000;

v4l2_pix_format format;
unsigned char* pixels;
long long frame_due;

bool is_device(int descriptor, unsigned number) {
  struct stat status;
  return !fstat(descriptor, &status) && status.st_rdev == makedev(1, number);
}

int fail(int error) {
  errno = error;
  return -1;
}

unsigned claimed_fps() {
  return format.width == 320 && format.pixelformat == V4L2_PIX_FMT_YUYV ? 10 : 30;
}

void choose(v4l2_pix_format& wish) {
  wish.width = wish.width > 160 && wish.width <= 320 ? 320 : 160;
  wish.height = wish.width * 3 / 4;
  if (wish.width != 320 || wish.pixelformat != V4L2_PIX_FMT_MJPEG)
    wish.pixelformat = V4L2_PIX_FMT_YUYV;
  wish.bytesperline = wish.width * 2;
  wish.sizeimage = wish.bytesperline * wish.height;
  format = wish;
}

void wait_for_frame(v4l2_buffer& buffer) {
  const long long interval = second / claimed_fps() * (getenv("FAKE_CAMERA_DIM") ? 2 : 1);
  timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  frame_due += interval;
  if (const long long now = time.tv_sec * second + time.tv_nsec; frame_due < now - 4 * interval)
    frame_due = now;
  time = {frame_due / second, frame_due % second};
  clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, nullptr);
  buffer.timestamp = {time.tv_sec, time.tv_nsec / 1000};
}

void fill(v4l2_buffer& buffer) {
  buffer.index = 0;
  buffer.length = buffer_bytes;
  buffer.bytesused = format.sizeimage;
  if (format.pixelformat == V4L2_PIX_FMT_MJPEG) {
    const int jpeg = open(getenv("FAKE_CAMERA_JPEG"), O_RDONLY);
    buffer.bytesused = read(jpeg, pixels, buffer_bytes);
    close(jpeg);
    return;
  }
  for (unsigned at = 0; at < format.sizeimage; ++at)
    pixels[at] = at % 2 ? 128 : 16 + frame_due / (second / 10) % 200;
}

int answer(unsigned request, void* argument, bool camera) {
  switch (request) {
    case VIDIOC_QUERYCAP: {
      auto& about = *static_cast<v4l2_capability*>(argument);
      strcpy(reinterpret_cast<char*>(about.card), "Fake Cam");
      about.capabilities = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING | V4L2_CAP_DEVICE_CAPS;
      about.device_caps = camera ? V4L2_CAP_VIDEO_CAPTURE : V4L2_CAP_META_CAPTURE;
      return 0;
    }
    case VIDIOC_S_FMT:
      choose(static_cast<v4l2_format*>(argument)->fmt.pix);
      [[fallthrough]];
    case VIDIOC_REQBUFS:
      if (request == VIDIOC_REQBUFS) static_cast<v4l2_requestbuffers*>(argument)->count = 4;
      return getenv("FAKE_CAMERA_BUSY") ? fail(EBUSY) : 0;
    case VIDIOC_G_FMT:
      static_cast<v4l2_format*>(argument)->fmt.pix = format;
      return 0;
    case VIDIOC_G_PARM:
    case VIDIOC_S_PARM:
      static_cast<v4l2_streamparm*>(argument)->parm.capture.timeperframe = {1, claimed_fps()};
      return 0;
    case VIDIOC_QUERYBUF:
      static_cast<v4l2_buffer*>(argument)->length = buffer_bytes;
      static_cast<v4l2_buffer*>(argument)->m.offset = 0;
      return 0;
    case VIDIOC_DQBUF:
      if (access(getenv("FAKE_CAMERA_PATH"), F_OK)) return fail(ENODEV);
      wait_for_frame(*static_cast<v4l2_buffer*>(argument));
      fill(*static_cast<v4l2_buffer*>(argument));
      return 0;
    case VIDIOC_G_INPUT:
      *static_cast<int*>(argument) = 0;
      return 0;
    case VIDIOC_ENUMINPUT:
    case VIDIOC_S_INPUT:
    case VIDIOC_QBUF:
    case VIDIOC_STREAMON:
    case VIDIOC_STREAMOFF:
      return 0;
  }
  return fail(EINVAL);
}

}  // namespace

extern "C" int ioctl(int descriptor, unsigned long request, void* argument) {
  const bool camera = is_device(descriptor, 5);
  if (_IOC_TYPE(request) == 'V' && (camera || is_device(descriptor, 7)))
    return answer(request, argument, camera);
  return syscall(SYS_ioctl, descriptor, request, argument);
}

// Every frame is given in the first of the buffers, which are mapped in order.
extern "C" void* mmap(void* at, size_t length, int access, int flags, int descriptor, off_t from) {
  static unsigned buffers_mapped;
  const bool camera = descriptor >= 0 && is_device(descriptor, 5);
  const long address = syscall(SYS_mmap, at, length, camera ? 3 : access, flags, descriptor, from);
  if (camera && buffers_mapped++ % 4 == 0) pixels = reinterpret_cast<unsigned char*>(address);
  return reinterpret_cast<void*>(address);
}

extern "C" void* mmap64(void*, size_t, int, int, int, off_t) __attribute__((alias("mmap")));
