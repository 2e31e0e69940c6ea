/**
 * Ordinary e-mail, which tells a partner that there is something to read and never holds patient
 * data.
 */
@NullMarked
package io.referralgateway.channel.email;

import org.jspecify.annotations.NullMarked;
