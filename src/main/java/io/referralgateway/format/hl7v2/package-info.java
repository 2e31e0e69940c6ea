/** HL7 v2 messages as segments and fields, whatever their version, and their encodings. */
@NullMarked
package io.referralgateway.format.hl7v2;

import org.jspecify.annotations.NullMarked;
