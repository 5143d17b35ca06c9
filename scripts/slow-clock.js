// Loaded first by a runner of checks under Wine, never by the program. It makes each wait for an event six times as patient.
// There, the stand-in for Git Bash alone takes seconds of CPU to start, so a slow machine misses a deadline set for Linux.
const SLOWDOWN = 6;

const { now } = Date;
const start = now();
Date.now = () => start + Math.floor((now() - start) / SLOWDOWN);
