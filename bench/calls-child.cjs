// Runs with stderr on a file. Prints microseconds a call, as JSON.
const { dbg } = require("dbg-scan");
const { race } = require(`${process.env.BENCH}/measure.js`);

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
};

/** Every twentieth path of a real file. */
function pathsIn(file) {
  const babel = require(process.env.BABEL);
  const paths = [];
  babel.traverse(babel.parseSync(require("node:fs").readFileSync(file, "utf8")), {
    enter: (path) => void paths.push(path),
  });
  return paths.filter((_, index) => index % 20 === 0);
}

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
  const paths = pathsIn(process.env.REAL_FILE);
  results["a Babel path"] = perCall(
    paths.length,
    () => paths.forEach((path) => dbg(path)),
    () => paths.forEach((path) => console.error("[calls-child.cjs:15:32] path =", path)),
  );
  const lists = [1e7, 100].map((length) => Array.from({ length }, (_, index) => index));
  results.lists = perCall(
    1000,
    ...lists.map((list) => (left) => {
      while (left--) dbg(list);
    }),
  );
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
console.log(JSON.stringify(results));
