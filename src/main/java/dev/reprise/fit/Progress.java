package dev.reprise.fit;

/** How far a solve has come: the fits that have ended, all that there will be, and the rounds so far. */
public record Progress(int done, int total, long rounds) {}
