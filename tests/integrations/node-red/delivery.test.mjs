import assert from "node:assert/strict";
import test from "node:test";
import { roomNames, Site } from "./site.mjs";

function flood(site, codes = 10) {
  for (let code = 0; code < codes; code++) site.rooms.forEach(({ name }) => site.raise(name, `F${code}`));
}

for (const [limit, refusal] of [
  [100000, 413],
  [4000, 413],
]) {
  test(`310 alarms all pass a webhook that answers ${refusal} above ${limit} bytes, after a later E8`, () => {
    const site = new Site({ rooms: roomNames(31) });
    Object.assign(site, { saves: false, webhook: () => 503 });
    flood(site);
    site.raise("room_7", "E8");
    site.webhook = ({ bytes }) => (bytes > limit ? refusal : 204);
    site.wait(10);
    assert.equal(site.posts[0].code, "E8");
    assert.equal(new Set(site.items.map(({ id }) => id)).size, 311);
    assert.equal(site.items.length, 311);
    assert.ok(site.requests.every(({ bytes }) => bytes <= 32000));
  });
}

test("critical alarms and outages go before warnings and ends, and no end before its beginning", () => {
  const site = new Site({ rooms: ["freezer", "dairy", "cellar"] });
  site.webhook = () => 503;
  site.pulse("freezer", "Ed");
  site.pulse("dairy", "EH");
  site.setOnline("cellar", false);
  site.wait(40);
  site.webhook = () => 204;
  site.wait(5);
  assert.deepEqual(site.titles, ["Alarm: dairy", "Offline: cellar", "Warning: freezer", "Cleared: 2 rooms"]);
});

test("a full queue keeps a person trapped and the last word on each alarm", () => {
  const site = new Site({ HOLD_OFF_MINUTES: "0", GATHER_SECONDS: "0" });
  Object.assign(site, { saves: false, webhook: () => 503 });
  site.pulse("dairy", "E8");
  site.raise("dairy", "EH");
  for (let count = 0; count < 520; count++) site.pulse("freezer", "Ed", 0);
  site.webhook = () => 204;
  site.wait(5);
  assert.equal(site.posts.length, 1000);
  assert.deepEqual(site.titles.slice(0, 3), ["Alarm: dairy", "Cleared: dairy", "Alarm: dairy"]);
  assert.equal(site.titles.at(-1), "Cleared: freezer");
  assert.equal(site.errors.filter((error) => error.startsWith("More than 1000")).length, 1);
});

test("an overlong text is cut", () => {
  const site = new Site();
  const event = { id: 1, type: "alarm_raised", key: "odd", severity: "warning", text: "❄".repeat(200000) };
  site.publish("pego/freezer/event", event, false);
  assert.ok(site.posts[0].bytes < 32000);
  assert.match(site.posts[0].message, /^freezer: ❄+…$/);
});

for (const [answer, cause] of [
  [[404, "Cannot POST /secret-path"], /answers 404.* It said: Cannot POST \/…$/],
  [[401, "Bad\n token"], /answers 401.* It said: Bad token$/],
  [["ENOTFOUND", "RequestError : https://hooks.example/secret-path"], /is not reached \(ENOTFOUND\).*URL\.$/],
  [null, /is not reached \(ETIMEDOUT\)/],
]) {
  test(`a webhook that fails with ${answer?.[0] ?? "silence"} gives one notice, and is tried until it works`, () => {
    const site = new Site();
    site.webhook = () => answer;
    site.raise("freezer", "EH");
    site.wait(99);
    assert.equal(site.requests.length, answer ? 20 : 4);
    assert.equal(site.errors.length, 1);
    assert.match(site.errors[0], cause);
    assert.equal(site.status.fill, "red");
    site.webhook = () => 204;
    site.wait(5);
    assert.deepEqual(site.titles, ["Alarm: freezer"]);
    assert.deepEqual({ ...site.status }, { text: "0 waiting" });
  });
}

for (const address of ["", "htps://hooks.example/x", "https//hooks.example:x y", "https:/hooks.example", "http://"]) {
  test(`the address "${address}" gives one notice, and the messages wait for a right one`, () => {
    const site = new Site({ WEBHOOK_URL: address });
    site.raise("freezer", "EH");
    site.wait(30);
    assert.deepEqual([site.requests.length, site.errors.length, site.status.fill], [0, 1, "red"]);
    assert.match(site.errors[0], /WEBHOOK_URL is not/);
    site.variables.WEBHOOK_URL = " HTTPS://user:word@[::1]:8443/x?y=z ";
    site.start();
    site.wait(1);
    assert.deepEqual(site.titles, ["Alarm: freezer"]);
  });
}

test("a notification that the webhook rejects is dropped with a notice, and those that shared its post arrive", () => {
  const site = new Site({ rooms: roomNames(5) });
  site.webhook = ({ message }) => (message.includes("room_3") ? [422, "No such room"] : 204);
  flood(site, 1);
  site.wait(10);
  assert.deepEqual(site.items.map(({ device }) => device).sort(), ["room_1", "room_2", "room_4", "room_5"]);
  assert.deepEqual(site.errors, ["The webhook rejected a notification with status 422. It said: No such room"]);
});

test("payloads of the wrong shape stop nothing", () => {
  const site = new Site();
  const lists = { active: [null, 1, {}], alarms: 7, devices: [null, { name: 1 }] };
  for (const payload of ["text", 1, null, [], {}, { type: "alarm_cleared", key: 1 }, lists]) {
    for (const topic of ["dairy/event", "dairy/alarms", "dairy/cleared", "dairy/availability", "bridge/info"]) {
      site.publish(`pego/${topic}`, payload, true);
    }
    site.wait(6);
  }
  site.raise("freezer", "EH");
  assert.deepEqual(site.titles, ["Alarm: freezer"]);
});
