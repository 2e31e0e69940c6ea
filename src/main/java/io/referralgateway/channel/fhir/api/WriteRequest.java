package io.referralgateway.channel.fhir.api;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import io.referralgateway.partner.Partner;
import io.referralgateway.text.Bytes;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hl7.fhir.instance.model.api.IIdType;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/**
 * A write of one resource, whether it came alone or in a batch.
 *
 * @param id null where the address names none
 * @param parameters the condition of a write that names no id
 * @param ifMatch the version to replace; null where any will do
 * @param ifNoneExist the search that must find nothing, for a resource to be created
 */
record WriteRequest(
    Partner partner,
    Bytes body,
    @Nullable String id,
    UrlParameters parameters,
    @Nullable String ifMatch,
    @Nullable String ifNoneExist) {
  private static final Pattern ETAG = Pattern.compile("(?:W/)?\"?([^\"]*)\"?");

  static WriteRequest of(Partner partner, RequestDetails request) {
    if (request.getHeader("If-None-Match") != null
        || request.getHeader("If-Unmodified-Since") != null) {
      throw new InvalidRequestException(
          "a write takes no condition but If-Match and If-None-Exist");
    }
    IIdType id = request.getId();
    boolean named = id != null && id.hasIdPart() && request.getRequestPath().contains("/");
    return new WriteRequest(
        partner,
        IntakeAdapter.body(request),
        named ? requireNonNull(id).getIdPart() : null,
        UrlParameters.of(request),
        version(request.getHeader("If-Match")),
        request.getHeader("If-None-Exist"));
  }

  static @Nullable String version(@Nullable String etag) {
    Matcher version = ETAG.matcher(requireNonNullElse(etag, "*").strip());
    if (!version.matches()) {
      throw new InvalidRequestException("If-Match: it must be one version, such as W/\"1\"");
    }
    return version.group(1).equals("*") ? null : version.group(1);
  }

  /** The id in the address, or else that of the resource which its condition finds. */
  Optional<String> target(String type, HostedResourceReader reader) {
    if (id == null) {
      return reader.matching(partner.id(), type, parameters).map(Resource::getIdPart);
    }
    parameters.refuseAllBut();
    return Optional.of(id);
  }

  /** The resource that makes a creation needless. */
  Optional<Resource> existing(String type, HostedResourceReader reader) {
    return Optional.ofNullable(ifNoneExist)
        .flatMap(search -> reader.matching(partner.id(), type, UrlParameters.parse(search)));
  }
}
