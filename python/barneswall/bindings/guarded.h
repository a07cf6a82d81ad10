// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>

#include <mutex>

namespace gr::barneswall {

//! Makes an object that keeps state safe to call from several Python threads without the GIL.
template <typename T>
struct guarded {
    template <typename... Arguments>
    explicit guarded(Arguments&&... arguments) : object(std::forward<Arguments>(arguments)...)
    {
    }

    template <typename Call>
    auto run(Call call)
    {
        const pybind11::gil_scoped_release released;
        const std::lock_guard<std::mutex> lock(mutex);
        return call(object);
    }

    T object;
    std::mutex mutex;
};

} // namespace gr::barneswall
