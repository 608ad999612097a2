// Loaded ahead of server-everything, which would listen on every interface. It binds the server to
// a free port on loopback instead, and prints the port.
const { Server } = require("node:net");
const listen = Server.prototype.listen;
Server.prototype.listen = function () {
  return listen.call(this, 0, "127.0.0.1", () => console.log(`port ${this.address().port}`));
};
