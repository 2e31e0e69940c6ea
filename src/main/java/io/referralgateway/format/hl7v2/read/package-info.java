/** Reads an HL7 v2 message as a referral event, with one reader for each type of message. */
@NullMarked
package io.referralgateway.format.hl7v2.read;

import org.jspecify.annotations.NullMarked;
