// A slow call prints early, and calls fold afresh after a pause. With this preloaded, neither depends on the machine.
Object.getPrototypeOf(performance).now = () => 0;
