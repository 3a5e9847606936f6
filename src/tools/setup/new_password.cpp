#include "tools/setup/new_password.hpp"

#include <fmt/format.h>

#include <iostream>

#include "base/random.hpp"
#include "base/text.hpp"
#include "base/toml/text_file.hpp"
#include "web/users/user_list.hpp"

namespace pego {
namespace {

std::string first_line_of(const std::string& file) {
    std::string text;
    if (file == "-") {
        std::getline(std::cin, text);
    } else {
        text = read_text_file(file);
    }
    const std::string_view filled = trim(text);
    return std::string{trim(filled.substr(0, filled.find('\n')))};
}

}  // namespace

NewPassword new_password(Dialogue& dialogue, const std::string& file) {
    if (!file.empty()) {
        const std::string password = first_line_of(file);
        require_fit_password(password);
        return {password};
    }
    while (true) {
        const std::string typed = dialogue.ask_secretly("Password, or just Enter to have one made up");
        if (typed.empty()) {
            const std::string token = random_token();
            return {fmt::format("{}-{}-{}-{}", token.substr(0, 4), token.substr(4, 4), token.substr(8, 4),
                                token.substr(12, 4)),
                    true};
        }
        try {
            require_fit_password(typed);
            if (dialogue.ask_secretly("The same again") == typed) {
                return {typed};
            }
            std::cout << "The two differ.\n";
        } catch (const UserRefused& refused) {
            std::cout << refused.what() << '\n';
        }
    }
}

}  // namespace pego
