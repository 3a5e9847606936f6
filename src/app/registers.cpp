#include <iostream>

#include "app/subcommands.hpp"
#include "profile/reference.hpp"

namespace pego {

ExitCode run(const RegistersOptions& options) {
    std::cout << register_reference(catalog_with(options.profiles));
    return exit_ok;
}

}  // namespace pego
