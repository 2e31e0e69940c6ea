package io.referralgateway.channel.hl7v2;

import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Bytes;
import java.util.List;

/**
 * What came of a file's or a frame's messages, all of which are on disk.
 *
 * @param answer their immediate answers; empty where the sender asked for none
 * @param refusals why each that was refused was
 */
public record V2BatchResult(Bytes answer, List<Refusal> refusals) {}
