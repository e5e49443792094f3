// The text that goes into a script that can load nothing, inside a function that has this parameter.
declare const isForProbes: boolean;

require("./recorder.js");
if (!isForProbes) require("./global.js");
