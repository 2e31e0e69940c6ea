/** Takes plain JSON and spreadsheets in, and sends signed webhooks and status files out. */
@NullMarked
package io.referralgateway.channel.plain;

import org.jspecify.annotations.NullMarked;
