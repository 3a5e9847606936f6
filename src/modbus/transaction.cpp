#include "modbus/transaction.hpp"

#include <fmt/format.h>
#include <modbus.h>

#include "support/overloaded.hpp"

namespace pego {

bool is_answer(const Reply& reply) {
    const auto* refusal = std::get_if<Refusal>(&reply);
    return refusal ? refusal->is_verdict() : !std::holds_alternative<NoReply>(reply);
}

std::string describe(const Operation& operation) {
    return std::visit(
        Overloaded{
            [](ReadRegisters read) {
                return read.span.count == 1 ? fmt::format("a read of {}", read.span.first)
                                            : fmt::format("a read of {}-{}", read.span.first, read.span.end() - 1);
            },
            [](WriteRegister write) { return fmt::format("a write of {} to {}", write.word, write.address); },
            [](Identify) { return std::string{"an identification request"}; },
        },
        operation);
}

std::string describe(Refusal refusal) {
    const bool named =
        refusal.code > 0 && refusal.code < MODBUS_EXCEPTION_MAX && refusal.code != MODBUS_EXCEPTION_NOT_DEFINED;
    return fmt::format("exception {} ({})", refusal.code,
                       named ? modbus_strerror(MODBUS_ENOBASE + refusal.code) : "not a standard code");
}

}  // namespace pego
