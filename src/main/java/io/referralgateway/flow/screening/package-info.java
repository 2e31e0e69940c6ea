/** Screenings, which wait at a desk until a person confirms their needs. */
@NullMarked
package io.referralgateway.flow.screening;

import org.jspecify.annotations.NullMarked;
