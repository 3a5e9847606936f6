#include "gateway/descriptions.hpp"

namespace pego {
namespace {

PointInfo describe_point(const Point& point, const Decoder& decoder, const WritePolicy& policy) {
    PointInfo info{.key = point.key,
                   .name = point.name,
                   .topic = name_of(point.topic()),
                   .type = name_of(point.type),
                   .address = point.address,
                   .writable = policy.allows(point),
                   .role = name_of(point.role),
                   .everyday = point.everyday,
                   .bit = point.bit,
                   .code = point.code,
                   .note = point.note,
                   .severity = point.role == Role::alarm ? name_of(point.severity) : "",
                   .options = point.option_names()};
    if (const Scale* scale = decoder.scale(point); scale && point.type == PointType::number) {
        const Range range = *decoder.range(point);
        info.unit = scale->unit;
        info.min = scaled(range.min, *scale);
        info.max = scaled(range.max, *scale);
        info.step = scaled(1, *scale);
    }
    return info;
}

}  // namespace

Values describe_values(Topic topic, const Profile& profile, const Registers& registers) {
    const Decoder decoder{profile, registers};
    Values values;
    for (const Point& point : profile.points) {
        if (point.topic() == topic && point.type != PointType::action) {
            values.by_key.emplace_back(point.key, decoder.value(point));
        }
    }
    return values;
}

Alarms describe_alarms(Values flags, std::span<const StandingAlarm> standing) {
    const auto is_read = [](const auto& flag) { return is_known(flag.second); };
    const bool all_are_read = flags.time && std::ranges::all_of(flags.by_key, is_read);
    Alarms alarms{std::move(flags)};
    if (!standing.empty() || all_are_read) {
        alarms.any = !standing.empty();
    }
    for (const StandingAlarm& alarm : standing) {
        alarms.active.push_back({alarm.key, alarm.code, alarm.text, alarm.severity, alarm.since.time});
    }
    return alarms;
}

DeviceIdentity describe_identity(const DeviceSettings& device, const Identified& identified) {
    const Profile* profile = identified.profile;
    return {.name = device.name,
            .label = device.label,
            .address = device.address,
            .model = profile ? profile->model : "",
            .map = profile ? profile->map : "",
            .model_name = profile ? profile->name : "",
            .product_code = identified.identity.product_code,
            .revision = identified.identity.revision,
            .error = profile ? "" : identified.problem};
}

DeviceInfo describe_device(const DeviceSettings& device, const Identified& identified, const Registers& registers,
                           std::vector<Warning> warnings) {
    DeviceInfo info{describe_identity(device, identified), std::move(warnings)};
    if (identified.profile) {
        const Decoder decoder{*identified.profile, registers};
        for (const Point& point : identified.profile->points) {
            info.points.push_back(std::make_shared<PointInfo>(describe_point(point, decoder, device.allow_writes)));
        }
    }
    return info;
}

}  // namespace pego
