package io.referralgateway.store;

import java.util.List;

/**
 * Some rows of a list, newest first.
 *
 * @param next where the following page starts; empty on the last
 */
public record Page<T>(List<T> rows, String next) {}
