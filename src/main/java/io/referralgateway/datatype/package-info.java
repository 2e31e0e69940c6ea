/** What HL7 v2 and CDA have in common: timestamps, OIDs, and the codes that describe a patient. */
@NullMarked
package io.referralgateway.datatype;

import org.jspecify.annotations.NullMarked;
