/**
 * The implementation guides: which profile each resource has, and how a referral is shaped to fit
 * them.
 */
@NullMarked
package io.referralgateway.format.fhir.guide;

import org.jspecify.annotations.NullMarked;
