// The failures that a server's life cycle tells apart. They are ours, so that telling them apart needs no SDK.

/** The server turned the request away without acting on it, so it may be sent again on a new connection. */
export class StaleConnectionError extends Error {}

/** The server turned the request away, and will do so until the user signs in. */
export class LoginNeededError extends Error {}

export class TimeoutError extends Error {}

/** The command or the token could not be had, so no other way of talking to the server is worth a try. */
export class LaunchError extends Error {}
