/** FHIR R4 and the implementation guides. */
@NullMarked
package io.referralgateway.format.fhir;

import org.jspecify.annotations.NullMarked;
