package io.referralgateway.partner;

import java.net.URI;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * How a partner is reached by Direct. docs/direct.md describes each key.
 *
 * @param senders the further addresses, and the whole domains, from which it writes
 * @param relay the partner, such as a HISP or an HIE, that may send XDR in its name
 */
public record DirectLink(
    @DefaultValue("") String address,
    @DefaultValue List<String> senders,
    @Nullable Via via,
    @DefaultValue("xdm") Payload payload,
    @DefaultValue("dispatched") Confirmation confirm,
    @DefaultValue List<String> certificates,
    @DefaultValue List<String> anchors,
    @Nullable URI sendTo,
    boolean rsaPkcs1,
    boolean passGovernmentIds,
    @Nullable String relay,
    @DefaultValue("minimal") Metadata metadata,
    @Nullable String facilityType,
    @Nullable String practiceSetting) {

  /** Who does the security. */
  public enum Via {
    HISP,
    ENDPOINT,
    /** SOAP over TLS, with no mail at all. */
    XDR
  }

  /** How much XDR says of its documents. */
  public enum Metadata {
    MINIMAL,
    FULL
  }

  /** What a recipient gets. */
  public enum Payload {
    /** A package with the 360X message and a C-CDA. */
    XDM,
    /** A C-CDA alone. */
    CCDA
  }

  /** The notification by which a mail counts as delivered. */
  public enum Confirmation {
    NONE,
    PROCESSED,
    DISPATCHED
  }

  /** Its address, and the further ones. */
  public Stream<String> allSenders() {
    return Stream.concat(Stream.of(address), senders.stream());
  }

  /** Whether the configuration has this very address. */
  public boolean lists(String other) {
    return allSenders().anyMatch(other::equalsIgnoreCase);
  }

  /** Whether the configuration has this address or its domain. */
  public boolean covers(String other) {
    return lists(other) || lists(other.substring(other.lastIndexOf('@') + 1));
  }
}
