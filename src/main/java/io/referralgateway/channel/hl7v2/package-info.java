/** HL7 v2 in and out, over MLLP, HTTP, a folder or a JMS queue. */
@NullMarked
package io.referralgateway.channel.hl7v2;

import org.jspecify.annotations.NullMarked;
