// The alarms that stand.
import { acknowledge } from "./actions.js";
import { h } from "./dom.js";
import { actionButton, link, readOnlyNote, siteLabel } from "./pieces.js";
import { say } from "./words.js";

/** @import { Alarm, Card, Overview, Place, Screen } from "./types.js" */

/** @param {Card} room @param {Alarm} alarm @param {string} where Empty on the room's own screen. */
export function alarmCard(room, alarm, where = "") {
  const seen = alarm.acknowledged;
  return h(
    "li",
    { class: `card alarm ${alarm.critical ? "critical" : "warning"}` },
    h(
      "div",
      {},
      where && h("h2", {}, h("a", { href: link("room", room.site, room.name) }, where)),
      h("p", { class: "signed" }, alarm.text),
      h("small", {}, say(alarm.critical ? "critical_since" : "warning_since", { time: alarm.began })),
      where && h("small", {}, room.live ? room.readings.map(({ text }) => text).join(" · ") : say("concern_offline")),
      seen && h("p", {}, say(seen.by ? "acknowledged_by" : "acknowledged_at", seen)),
      seen?.note && h("p", { class: "note" }, seen.note),
    ),
    !seen && actionButton(say("acknowledge"), () => acknowledge(room, alarm), { class: "primary" }),
  );
}

/** @param {Place} place @returns {Screen} */
export function alarmsScreen({ site: chosen }) {
  /** @param {Overview} overview @param {boolean} isFresh */
  function draw(overview, isFresh) {
    const sites = overview.sites.filter((site) => !chosen || site.topic === chosen);
    const cards = overview.rooms.flatMap((room) => {
      const where = [room.label, siteLabel(overview, room.site)].filter(Boolean).join(" · ");
      return room.alarms.map((alarm) => alarmCard({ ...room, live: room.live && isFresh }, alarm, where));
    });
    const unlisted = sites.reduce((sum, site) => sum + site.alarms, 0) - cards.length;
    const isBlind =
      !isFresh ||
      sites.length === 0 ||
      sites.some((site) => site.concern === "offline") ||
      overview.rooms.some((room) => !room.live || room.concern === "unknown");
    return h(
      "div",
      { class: "stack narrow" },
      h("h1", {}, say("alarms")),
      h("ul", { class: "stack" }, cards),
      unlisted > 0 && h("p", { class: "critical signed" }, say("unlisted", { count: unlisted })),
      isBlind && h("p", { class: "card lost signed" }, say("alarms_unknown")),
      !isBlind && cards.length + unlisted === 0 && h("p", { class: "card good signed" }, say("no_alarms")),
      cards.length > 0 && readOnlyNote(),
    );
  }
  return { draw };
}
