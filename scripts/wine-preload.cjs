// Loaded first by every Node under Wine 8, which lacks TCP_KEEPALIVE, so that `fetch` could not connect.
const net = require('node:net');

const { connect } = net;
net.connect = (options, ...rest) => connect(options?.keepAlive ? { ...options, keepAlive: false } : options, ...rest);
net.Socket.prototype.setKeepAlive = function () {
  return this;
};
