// A room's charts and events, which come from the journal.
import { h } from "./dom.js";
import { refusalNote } from "./pieces.js";
import { ask, isRefusal, roomAddress } from "./server.js";
import { say } from "./words.js";

/** @import { History, Place } from "./types.js" */

const SPANS = { hour: 1, day: 24, week: 7 * 24, month: 31 * 24, year: 365 * 24 };

/** The server draws it, and puts no user's text into it. @param {string} svg */
function picture(svg) {
  return new DOMParser().parseFromString(svg, "text/html").querySelector("svg");
}

/** So that one unit of the drawing is about one pixel. */
function chartWidth() {
  return Math.min(2400, Math.max(240, document.getElementById("charts")?.clientWidth ?? 0));
}

/** @param {Place} place */
export function historyPanels(place) {
  let hours = SPANS.day;
  /** @type {?History} */
  let history = null;
  /** @type {unknown} */
  let failure = null;
  let asked = { question: "", at: 0 };

  /** Asks again once what it has is old, or if the span, the width or `news` has changed. @param {string} news */
  async function refresh(news = "") {
    const url = roomAddress(place, "/history", { hours: String(hours), width: String(chartWidth()) });
    const isQuick = hours <= SPANS.week;
    const seconds = failure ? 10 : isQuick ? 20 : 300;
    const question = url + (isQuick ? news : "");
    if (question === asked.question && Date.now() - asked.at < 1000 * seconds) return;
    const mine = (asked = { question, at: Date.now() });
    const outcome = await ask(url, { seconds: 60 }).then(
      (got) => [got, null],
      (error) => [null, error],
    );
    if (mine === asked) [history, failure] = outcome;
    place.redraw();
  }

  /** @param {[string, number]} span */
  function spanButton([name, length]) {
    const onclick = () => {
      [hours, history, failure, asked.at] = [length, null, null, 0];
      place.redraw();
      refresh();
    };
    return h("button", { onclick, "aria-pressed": String(hours === length) }, say(`span_${name}`));
  }

  function charts() {
    const isElsewhere = isRefusal(failure, "no_history");
    const figures = history?.charts.map(({ name, svg, figures: text }) =>
      h(
        "figure",
        {},
        h("figcaption", {}, h("b", {}, name), h("small", {}, text || say("nothing_recorded"))),
        picture(svg),
      ),
    );
    return h(
      "section",
      { class: "panel" },
      h(
        "div",
        { id: "charts", class: "stack" },
        !isElsewhere && h("div", { class: "buttons spans" }, Object.entries(SPANS).map(spanButton)),
        isElsewhere ? h("p", { class: "muted" }, say("web_errors.no_history")) : !!failure && refusalNote(failure),
        !history && !failure && h("p", { class: "muted" }, say("working")),
        figures?.length === 0 ? h("p", { class: "muted" }, say("nothing_recorded")) : figures,
        history?.charts.some(({ svg }) => svg) && h("small", {}, say("report.legend")),
      ),
    );
  }

  function events() {
    const rows = history?.events.map(({ time, text, by, note }) =>
      h(
        "li",
        { class: "row" },
        h("div", {}, h("small", {}, time, by && ` · ${by}`), text, note && h("p", { class: "note" }, note)),
      ),
    );
    if (!rows?.length) return rows && h("p", { class: "muted" }, say("no_events"));
    return h("ul", { class: "events", tabindex: "0", "aria-label": say("events") }, rows);
  }

  return { refresh, charts, events };
}
