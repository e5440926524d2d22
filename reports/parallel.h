#pragma once

#include <cstddef>
#include <functional>

namespace rangerig {

/// Calls `work` for each index below `count`, on up to `threads` threads, the caller's among them. If any
/// throws, no more are begun and the lowest index's exception comes out. A call from within `work` starts no
/// further threads.
void for_each_index(std::size_t count, std::size_t threads, const std::function<void(std::size_t)>& work);

}  // namespace rangerig
