package io.referralgateway.preview;

import io.referralgateway.fhir.validation.Finding;
import java.util.List;

/**
 * What a recipient would get.
 *
 * @param extension that of a file in its format, without the dot
 * @param errors what keeps it from being sent
 */
public record Translation(
    String text, String extension, List<Finding> errors, List<String> remarks) {}
