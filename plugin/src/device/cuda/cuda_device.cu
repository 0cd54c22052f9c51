// libpretilt_cuda: the kernels of kernels/all.hpp on an NVIDIA GPU.
#include <cuda_runtime.h>

#include <string_view>

#include "device/kernels/all.hpp"
#include "support/base/error.hpp"

namespace pretilt::device {
namespace {

constexpr unsigned kBlockThreads = 128;
// On each multiprocessor, at least. That allows 128 registers, so the compiler spills none to save
// them.
constexpr unsigned kBlocksAtOnce = 4;

// The blocks are numbered along x, then y, then z, as CUDA's grid is short along its other axes.
template <class Functor>
__global__ void __launch_bounds__(kBlockThreads, kBlocksAtOnce)
    run(const __grid_constant__ Functor functor, Extent threads, uint2 blocks) {
  const unsigned row = blockIdx.x / blocks.x;
  const auto x = static_cast<int>(blockIdx.x % blocks.x * blockDim.x + threadIdx.x);
  const auto y = static_cast<int>(row % blocks.y * blockDim.y + threadIdx.y);
  if (x < threads.x && y < threads.y) functor(x, y, static_cast<int>(row / blocks.y));
}

void check(cudaError_t code, const char* action, pretilt_status status = PRETILT_ERROR_INTERNAL) {
  if (code == cudaSuccess) return;
  cudaGetLastError();  // or the next launch would report it again
  fail(status, action, ": ", cudaGetErrorString(code));
}

class CudaDevice final : public Device {
 public:
  explicit CudaDevice(int number) {
    const char* const no_gpu = "no GPU can be used";
    int count = 0;
    check(cudaGetDeviceCount(&count), no_gpu, PRETILT_ERROR_UNSUPPORTED);
    check(cudaGetDevice(&hosts_number_), no_gpu, PRETILT_ERROR_UNSUPPORTED);
    number_ = number < 0 ? hosts_number_ : number % count;
    check(cudaSetDevice(number_), no_gpu, PRETILT_ERROR_UNSUPPORTED);
    cudaFuncAttributes attributes;
    const cudaError_t found = cudaFuncGetAttributes(&attributes, run<AssignField>);
    if (hosts_number_ != number_) cudaSetDevice(hosts_number_);
    check(found, "libpretilt_cuda has no code for this GPU; set CMAKE_CUDA_ARCHITECTURES",
          PRETILT_ERROR_UNSUPPORTED);
  }

  void begin(void* stream) override {
    stream_ = static_cast<cudaStream_t>(stream);
    check(cudaGetDevice(&hosts_number_), "the GPU is lost");
    if (hosts_number_ != number_) check(cudaSetDevice(number_), "the GPU is lost");
  }

  void end() noexcept override {
    cudaStreamSynchronize(stream_);
    stream_ = nullptr;  // the host may destroy its own
    if (hosts_number_ != number_) cudaSetDevice(hosts_number_);
  }

  void* allocate(Index bytes, bool /*is_for_messages*/) override {
    void* memory = nullptr;
    const cudaError_t code = cudaMalloc(&memory, bytes);
    if (code == cudaSuccess) return memory;
    std::size_t free = 0;
    std::size_t total = 0;
    cudaMemGetInfo(&free, &total);
    check(code,
          concat("GPU ", number_, " has ", free >> 20, " of its ", total >> 20, " MiB free, and ",
                 (bytes >> 20) + 1, " more are needed")
              .c_str(),
          PRETILT_ERROR_MEMORY);
    return nullptr;
  }

  void release(void* memory) noexcept override { cudaFree(memory); }

  // Our memory on the host is pageable, so CUDA has read it when this returns.
  void upload(void* to, const void* from, Index bytes) override {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyHostToDevice, stream_),
          "a copy to the GPU failed");
  }

  void download(void* to, const void* from, Index bytes) override {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToHost, stream_),
          "a copy from the GPU failed");
    synchronise();
  }

  // Blocks of several rows share the cells that their stencils read.
  void launch(int kernel, const void* functor, Extent threads) override {
    const unsigned rows = threads.y < 4 ? 1 : 4;
    const dim3 block(kBlockThreads / rows, rows);
    const uint2 blocks{static_cast<unsigned>(divide_up(threads.x, block.x)),
                       static_cast<unsigned>(divide_up(threads.y, block.y))};
    AllKernels::with(kernel, functor, [&](const auto& typed) {
      run<<<blocks.x * blocks.y * threads.z, block, 0, stream_>>>(typed, threads, blocks);
    });
    check(cudaGetLastError(), "a kernel could not be launched");
  }

  void synchronise() override {
    check(cudaStreamSynchronize(stream_), "a kernel failed on the GPU");
  }

  bool can_read(const void* address, bool by_kernels) override {
    cudaPointerAttributes attributes;
    check(cudaPointerGetAttributes(&attributes, address), "a pointer could not be examined");
    if (attributes.type == cudaMemoryTypeDevice) return by_kernels && attributes.device == number_;
    return !by_kernels || attributes.devicePointer == address;
  }

 private:
  int number_ = 0, hosts_number_ = 0;
  cudaStream_t stream_ = nullptr;
};

}  // namespace
}  // namespace pretilt::device

extern "C" PRETILT_API pretilt::device::Device* pretilt_private_cuda_device(const char* version,
                                                                            int number) {
  if (std::string_view(version) != PRETILT_VERSION) {
    pretilt::fail(PRETILT_ERROR_STATE, "libpretilt is of release ", version,
                  ", but libpretilt_cuda of ", PRETILT_VERSION);
  }
  return new pretilt::device::CudaDevice(number);
}
