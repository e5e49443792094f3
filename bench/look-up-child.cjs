// Apart from the other loops: node-icecream parses this file at every call, so it is kept small and in old syntax.
const { dbg } = require("dbg-scan");
const ic = require(process.env.ICECREAM)({ outputFunction: console.error });

const value = 42.5;

exports.ours = (left) => {
  while (left--) dbg(value);
};

exports.theirs = (left) => {
  while (left--) {
    ic(value);
  }
};
