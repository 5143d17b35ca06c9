// Loaded first by every Node under Wine 8, where a socket with keep-alive, as `fetch` makes them, cannot connect.
const net = require('node:net');

const { connect } = net;
net.connect = (options, ...rest) => connect(options?.keepAlive ? { ...options, keepAlive: false } : options, ...rest);
net.Socket.prototype.setKeepAlive = function () {
  return this;
};
