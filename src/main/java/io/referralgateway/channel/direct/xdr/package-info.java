/** Takes and sends XDR over HTTP. */
@NullMarked
package io.referralgateway.channel.direct.xdr;

import org.jspecify.annotations.NullMarked;
