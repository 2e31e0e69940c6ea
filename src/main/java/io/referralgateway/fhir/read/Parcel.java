package io.referralgateway.fhir.read;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.referral.Refusal;
import io.referralgateway.referral.ResourceSet;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;

/**
 * What a partner sent: a Task, alone or in a bundle of any type. References are resolved leniently,
 * by fullUrl or by type and id, because many bundles in the field have fullUrls that are not valid.
 */
public final class Parcel {
  private final Resource root;
  private final Map<String, Resource> byLink = new HashMap<>();
  private final List<Resource> entries = new ArrayList<>();

  public Parcel(Resource root) {
    this.root = root;
    if (root instanceof Bundle bundle) {
      bundle.getEntry().stream().filter(entry -> entry.getResource() != null).forEach(this::index);
    } else {
      entries.add(root);
    }
  }

  /** The last two parts of a link, without its version: {@code Patient/7}, or the UUID of a URN. */
  static String tail(String link) {
    String bare = link.replaceFirst("/_history/[^/]*$", "").replaceFirst("^urn:uuid:", "");
    return bare.substring(bare.lastIndexOf('/', bare.lastIndexOf('/') - 1) + 1);
  }

  static String idOf(String link) {
    String tail = tail(link);
    return tail.substring(tail.indexOf('/') + 1);
  }

  public Optional<MessageHeader> header() {
    return all(MessageHeader.class).stream().findFirst();
  }

  /** The sender's id for this message; empty where it has none. */
  public String messageId() {
    return root instanceof Bundle
        ? header()
            .map(Resource::getIdPart)
            .orElseGet(() -> requireNonNullElse(root.getIdPart(), ""))
        : "";
  }

  public boolean hasTask() {
    return !all(Task.class).isEmpty();
  }

  /** The Task that the header points at, else the only one. */
  public Task task() {
    List<Task> focused =
        header().stream()
            .flatMap(header -> header.getFocus().stream())
            .flatMap(focus -> resolve(focus, Task.class).stream())
            .toList();
    List<Task> tasks = focused.isEmpty() ? all(Task.class) : focused;
    if (tasks.size() != 1) {
      throw new Refusal(
          tasks.isEmpty() ? Refusal.Kind.MISSING_VALUE : Refusal.Kind.INVALID_VALUE,
          "Bundle.entry",
          "there are %d Tasks, and there must be exactly one".formatted(tasks.size()));
    }
    return tasks.get(0);
  }

  <T extends Resource> Optional<T> resolve(Reference reference, Class<T> type) {
    if (!reference.hasReference()) {
      return Optional.empty();
    }
    String link = reference.getReference();
    // HAPI's parser has already linked contained resources.
    Object found =
        link.startsWith("#")
            ? reference.getResource()
            : byLink.getOrDefault(link, byLink.get(tail(link)));
    return Optional.ofNullable(found).filter(type::isInstance).map(type::cast);
  }

  public <T extends Resource> List<T> all(Class<T> type) {
    return entries.stream().filter(type::isInstance).map(type::cast).toList();
  }

  private void index(Bundle.BundleEntryComponent entry) {
    Resource resource = entry.getResource();
    entries.add(resource);
    if (entry.hasFullUrl()) {
      byLink.put(entry.getFullUrl(), resource);
      byLink.putIfAbsent(tail(entry.getFullUrl()), resource);
    }
    if (resource.getIdPart() == null && entry.hasFullUrl()) {
      resource.setId(idOf(entry.getFullUrl()));
    }
    if (resource.getIdPart() != null) {
      resource.setId(idOf(resource.getIdPart()));
      byLink.putIfAbsent(ResourceSet.keyOf(resource), resource);
      byLink.putIfAbsent(resource.getIdPart(), resource);
    }
  }
}
