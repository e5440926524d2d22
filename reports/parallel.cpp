#include "reports/parallel.h"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace rangerig {

void for_each_index(std::size_t count, std::size_t threads, const std::function<void(std::size_t)>& work) {
    thread_local bool serving = false;
    std::atomic<std::size_t> next = 0;
    std::mutex mutex;
    std::size_t first_failed = count;
    std::exception_ptr failure;
    const auto serve = [&] {
        const bool nested = std::exchange(serving, true);
        for (std::size_t index = next++; index < count; index = next++) {
            try {
                work(index);
            } catch (...) {
                const std::lock_guard lock(mutex);
                next = count;
                if (index < first_failed) {
                    first_failed = index;
                    failure = std::current_exception();
                }
            }
        }
        serving = nested;
    };
    {
        std::vector<std::jthread> others;
        for (std::size_t i = 1; i < std::min(threads, count) && !serving; ++i) {
            others.emplace_back(serve);
        }
        serve();
    }
    if (failure) {
        std::rethrow_exception(failure);
    }
}

}  // namespace rangerig
