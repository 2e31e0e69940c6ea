package io.referralgateway.format.fhir.read;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Reference;

/** A subscription notification, as the R5 backport has it for R4. */
public final class SubscriptionNotification {
  private SubscriptionNotification() {}

  /** Whether a bundle only says that something has changed. One that has the Task is an update. */
  public static boolean is(Bundle bundle) {
    return bundle.getType() == Bundle.BundleType.HISTORY && !new IncomingBundle(bundle).hasTask();
  }

  /**
   * The ids of the Tasks that it names. A handshake, a heartbeat or an empty notification has none.
   */
  public static List<String> taskIds(Bundle bundle) {
    Stream<String> focused =
        new IncomingBundle(bundle)
            .all(Parameters.class).stream()
                .flatMap(status -> status.getParameter().stream())
                .flatMap(event -> event.getPart().stream())
                .filter(part -> "focus".equals(part.getName()))
                .map(
                    part -> part.getValue() instanceof Reference link ? link.getReference() : null);
    return Stream.concat(
            focused, bundle.getEntry().stream().map(Bundle.BundleEntryComponent::getFullUrl))
        .filter(Objects::nonNull)
        .map(IncomingBundle::typeAndId)
        .filter(link -> link.startsWith("Task/"))
        .map(IncomingBundle::idOf)
        .distinct()
        .toList();
  }
}
