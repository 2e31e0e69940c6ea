/** A referral's content as plain FHIR R4 resources, and the helpers that read and build them. */
@NullMarked
package io.referralgateway.referral.content;

import org.jspecify.annotations.NullMarked;
