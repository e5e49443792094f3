// Runs with stderr on a file. Prints microseconds a call, as JSON.
const { dbg } = require("dbg-scan");
const { race } = require(`${process.env.BENCH}/measure.js`);
const REAL = require(`${process.env.BENCH}/real-values.cjs`);

const rows = Array.from({ length: 50 }, (_, id) => ({
  id,
  name: `user ${id}`,
  active: id % 2 === 0,
  score: id * 1.5,
}));
const VALUES = {
  "a number": [42.5, 20_000],
  "a small object": [{ id: 7, name: "Ada", tags: ["a", "b"] }, 10_000],
  "50 rows": [rows, 400],
  "20 nested rows": [
    rows
      .slice(0, 20)
      .map(({ id, name }) => ({ id, name, tags: ["a", "b"], address: { city: "Leeds", zip: id } })),
    400,
  ],
  "100 nested rows, which must fold": [
    Array.from({ length: 100 }, (_, id) => ({
      id,
      customer: {
        name: `user ${id}`,
        address: { street: "12 Long Lane", city: "Leeds", geo: { lat: 53.8, lng: -1.5 } },
      },
      lines: [1, 2, 3].map((qty) => ({ sku: `tea ${qty}`, qty, price: 4.5 })),
    })),
    40,
  ],
};

const perCall = (count, ...loops) =>
  race(
    loops.map((loop) => () => loop(count)),
    9,
  ).map((time) => (time * 1000) / count);
const results = {};

if (process.argv[2] === "plugin") {
  for (const [name, [value, count]] of Object.entries(VALUES)) {
    results[name] = perCall(
      count,
      (left) => {
        while (left--) dbg(value);
      },
      (left) => {
        while (left--) console.error("[calls-child.cjs:15:32] value =", value);
      },
    );
  }
  const text = "[calls-child.cjs:15:32] value = 42.5 (number)\n";
  results.write = perCall(
    20_000,
    (left) => {
      while (left--) dbg(VALUES["a number"][0]);
    },
    (left) => {
      while (left--) process.stderr.write(text);
    },
  );
  const lists = [1e7, 100].map((length) => Array.from({ length }, (_, index) => index));
  results.lists = perCall(
    1000,
    ...lists.map((list) => (left) => {
      while (left--) dbg(list);
    }),
  );
} else if (process.argv[2] in REAL) {
  Promise.resolve(REAL[process.argv[2]]()).then((values) => {
    const loops = [(value) => dbg(value), (value) => console.error("[calls-child.cjs:15:32] value =", value)];
    results.real = perCall(
      values.length * 4,
      ...loops.map((print) => () => [1, 2, 3, 4].forEach(() => values.forEach(print))),
    );
  });
} else if (process.argv[2] === "off") {
  let sum = 0;
  dbg.configure({ enabled: false });
  results.off = perCall(
    5e6,
    (left) => {
      while (left--) sum = (sum + dbg(left)) & 0xffff;
    },
    (left) => {
      while (left--) sum = (sum + left) & 0xffff;
    },
  );
} else {
  for (const [name, file] of [
    ["15", "./look-up-child.cjs"],
    ["99", "./longer-child.cjs"],
  ]) {
    const { ours, theirs } = require(file);
    results[name] = perCall(2000, ours, theirs);
  }
}
process.on("exit", () => console.log(JSON.stringify(results)));
