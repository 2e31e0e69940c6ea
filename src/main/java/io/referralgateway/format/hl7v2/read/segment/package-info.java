/** Maps segments to FHIR resources, with one small mapper for each kind of segment. */
@NullMarked
package io.referralgateway.format.hl7v2.read.segment;

import org.jspecify.annotations.NullMarked;
