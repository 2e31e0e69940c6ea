/** Maps v2 data types to FHIR data types, and holds what the mappers of one message share. */
@NullMarked
package io.referralgateway.format.hl7v2.read.field;

import org.jspecify.annotations.NullMarked;
