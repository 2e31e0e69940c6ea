package io.referralgateway.format.direct.payload;

import io.referralgateway.format.mapping.Mappings;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.PartnerDirectory;
import java.util.List;
import java.util.function.Function;

/**
 * What reading and writing a mail's payload needs of the configuration.
 *
 * @param ownAddresses the gateway's addresses on the way to a partner, the main one first
 */
public record PayloadContext(
    PartnerDirectory directory,
    Mappings mappings,
    PayloadLimits limits,
    Function<DirectLink, List<String>> ownAddresses) {}
