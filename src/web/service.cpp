#include "web/service.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "base/error.hpp"
#include "base/logging.hpp"
#include "base/service_manager.hpp"
#include "io/http_server/listener.hpp"
#include "io/http_server/server.hpp"
#include "web/routes.hpp"

namespace pego::web {
namespace {

struct Call {
    Request request;
    Reply reply;
};

Descriptor open_port(const HostAndPort& address) {
    try {
        return http::listen_on(address);
    } catch (const std::runtime_error& error) {
        throw std::runtime_error{fmt::format("Cannot listen on {}: {}. Choose another address for listen under [web].",
                                             to_text(address), error.what())};
    }
}

std::unique_ptr<http::Server> start_server(const WebSettings& web, const WebSecrets& secrets,
                                           const http::Server::Handler& handler) {
    return std::make_unique<http::Server>(
        open_port(web.listen), http::ServerOptions{secrets.certificate, secrets.key, protective_headers()}, handler);
}

void announce(const WebSettings& web, const WebSecrets& secrets, const Login& login) {
    const bool uses_tls = !secrets.certificate.empty();
    spdlog::info("pego2mqtt {} serves the page at {}://{}/", PEGO_VERSION, uses_tls ? "https" : "http",
                 to_text(web.listen));
    if (!login.can_anybody_sign_in()) {
        spdlog::info("There is no password and no user, so nothing can be changed or acknowledged from the page.");
    } else if (!uses_tls && !is_loopback(web.listen.host)) {
        spdlog::warn("The password crosses the network in clear text. Set cert_file and key_file under [web].");
    }
}

}  // namespace

bool serve(PageSetup setup, SettingsAtStart start, const std::string& health_file, const StopSignals& signals) {
    BrokerOptions broker = setup.settings->mqtt;
    broker.client_id = unique_client_id("web");
    Observer observer{broker, setup.settings->web.sites};
    Commands commands{[&](Message message) { return observer.send(std::move(message)); }};
    GatewayRequests requests{std::bind_front(&Observer::request, &observer)};
    SiteAdmin admin{observer.picture(), requests};
    Login login{setup.settings->web, setup.secrets.password, [&] { observer.wake(); }, read_clocks()};
    HistoryFetcher fetcher{observer.picture(), requests, [&] { observer.wake(); }};
    Routes routes{setup.settings, observer, login, commands, admin, fetcher};
    Mailbox<Call> calls;
    const auto server = start_server(setup.settings->web, setup.secrets, [&](Request request, Reply reply) {
        calls.leave({std::move(request), std::move(reply)});
        observer.wake();
    });
    announce(setup.settings->web, setup.secrets, login);

    const auto adopt = [&](PageSetup wanted, const Reloader::Keys& changed) {
        Reloader::Keys deferred = wanted.defer_what_needs_a_restart(setup, changed);
        setup = std::move(wanted);
        use_log_level_from_settings(setup.settings->log_level);
        login.change_settings(setup.settings->web, setup.secrets.password);
        routes.change_settings(setup.settings);
        return deferred;
    };
    Reloader reloader{std::move(start), {"web"}, [adopt](const SettingsText& text) {
                          return std::bind_front(adopt, PageSetup::read(text));
                      }};

    ServiceManager manager{health_file};
    ServiceManager::ready();
    while (reloader.follow(signals)) {
        reloader.follow_gateway(observer.picture().settings_revision(setup.settings->mqtt.base_topic));
        routes.set_standing(reloader.standing());
        for (const News& news : observer.take(steady_now() + std::min<Duration>(500ms, manager.feeding_interval()))) {
            commands.absorb(news);
            routes.absorb(news);
            requests.absorb(news, steady_now());
        }
        const Now now = read_clocks();
        login.finish_checks(now);
        fetcher.finish_work();
        for (Call& call : calls.take({})) {
            routes.answer(std::move(call.request), call.reply, now);
        }
        commands.give_up(now.instant);
        requests.give_up(observer.picture(), now.instant);
        manager.show_status((observer.picture().is_connected() ? "Serving" : "Serving, without the broker") +
                            status_remark(reloader.standing()));
        if (server->is_running(now.instant)) {
            manager.feed_watchdog(now.instant);
        }
    }
    ServiceManager::stopping();
    commands.give_up(never);
    requests.give_up(observer.picture(), never);
    const bool has_saved_sessions = login.stop(steady_now() + 3s);
    const bool has_ended_fetching = fetcher.stop(steady_now() + 3s);
    return routes.stop(steady_now() + 3s) && has_ended_fetching && has_saved_sessions;
}

}  // namespace pego::web
