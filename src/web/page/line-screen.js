// Each line's load and errors, and who is on it: for the installer.
import { h } from "./dom.js";
import { siteChooser } from "./pieces.js";
import { address, ask, isRefusal } from "./server.js";
import { say } from "./words.js";

/** @import { Bus, Figures, Line, Overview, Place, Screen } from "./types.js" */

const FIGURES = /** @type {const} */ (["load", "round", "requests", "timeouts", "bad_frames", "exceptions"]);

/** @param {Figures} figures @param {boolean} isLive */
function figureCells(figures, isLive) {
  return FIGURES.map((name) => h("td", { "data-label": say(name) }, isLive ? figures[name] : "–"));
}

/** @param {boolean} isLive @param {boolean} isUp @param {string} up @param {string} down */
function condition(isLive, isUp, up, down) {
  const text = say(isUp ? up : down);
  return h("span", { class: `signed ${isLive && isUp ? "good" : "lost"}` }, isLive ? text : say("not_known"));
}

/** @param {Bus} bus @param {boolean} isLive */
function busPanel({ port, connected, figures, devices }, isLive) {
  const rows = devices.map(({ identity, online, figures: own }) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, identity.label, h("small", {}, say("address", { address: identity.address }))),
      h("td", {}, condition(isLive, online, "answers", "silent")),
      h(
        "td",
        {},
        identity.model_name ?? identity.error ?? "?",
        h("small", {}, [identity.product_code, identity.revision].filter(Boolean).join(" · ")),
      ),
      figureCells(own, isLive),
    ),
  );
  const headings = ["device", "contact", "model", ...FIGURES].map((name) => h("th", { scope: "col" }, say(name)));
  const total = h(
    "tr",
    {},
    h("th", { scope: "row" }, say("whole_line")),
    h("td"),
    h("td"),
    figureCells(figures, isLive),
  );
  const table = h("table", {}, h("thead", {}, h("tr", {}, headings)), h("tbody", {}, rows), h("tfoot", {}, total));
  return h(
    "section",
    { class: "panel stack" },
    h("h2", {}, port),
    h("p", {}, condition(isLive, connected, "port_open", "port_closed"), isLive && ` · ${say("load")} ${figures.load}`),
    h("div", { class: "scrolls", tabindex: "0", role: "region", "aria-label": port }, table),
  );
}

/** @param {Place} place @returns {Screen} */
export function lineScreen({ site }) {
  /** @type {?Line} */
  let line = null;

  async function load() {
    line = await ask(address("api/line", { site })).catch((error) => {
      if (isRefusal(error, "unknown_site")) return null;
      throw error;
    });
  }

  /** @param {Overview} overview @param {boolean} isFresh */
  function draw(overview, isFresh) {
    const isLive = isFresh && !!line?.live;
    const about =
      line && isLive && h("small", {}, say("gateway_about", { version: line.version, uptime: line.uptime }));
    return [
      h("h1", {}, say("line"), about),
      siteChooser(overview, "line", site),
      line?.buses.map((bus) => busPanel(bus, isLive)),
      line && h("small", {}, say(line.buses.length > 0 ? "line_advice" : "no_figures")),
    ];
  }

  return { load, draw };
}
