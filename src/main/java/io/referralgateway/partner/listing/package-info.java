/** What the directory says of organisations, their services and their sites. */
@NullMarked
package io.referralgateway.partner.listing;

import org.jspecify.annotations.NullMarked;
