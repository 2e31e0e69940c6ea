/** Writes a referral as the Task, ServiceRequest and other resources that a FHIR partner gets. */
@NullMarked
package io.referralgateway.format.fhir.write;

import org.jspecify.annotations.NullMarked;
