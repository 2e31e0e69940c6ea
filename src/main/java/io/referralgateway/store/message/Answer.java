package io.referralgateway.store.message;

import io.referralgateway.text.Bytes;

/**
 * What a sender is told.
 *
 * @param status the HTTP status, or 0 for a protocol that has none
 */
public record Answer(int status, Bytes body) {}
