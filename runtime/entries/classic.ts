// The text that goes into a script that can load nothing, inside a function that has this parameter.
declare const isForProbes: boolean;

if (isForProbes) require("./probes.js");
else require("./global.js");
