package io.referralgateway.format.direct.payload;

import io.referralgateway.text.StructureLimits;

/**
 * Bounds on what a mail holds.
 *
 * @param unpackedBytes the size of all its zip files together, once unpacked
 */
public record PayloadLimits(StructureLimits structure, long unpackedBytes) {}
