/** Lets a site's own Camel routes feed the gateway and carry its deliveries. */
@NullMarked
package io.referralgateway.channel.site;

import org.jspecify.annotations.NullMarked;
