import qs from "qs";

console.log(qs.parse("a[21]=b"));
