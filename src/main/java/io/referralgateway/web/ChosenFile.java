package io.referralgateway.web;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.operations.UploadStore;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.Texts;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.springframework.web.multipart.MultipartFile;

/** The file in a form that previews one. */
public final class ChosenFile {
  private ChosenFile() {}

  public static UploadStore.Upload of(@Nullable MultipartFile file) throws IOException {
    if (file == null || file.isEmpty()) {
      throw new Refusal(Refusal.Kind.MISSING_VALUE, "choose a file that is not empty");
    }
    return new UploadStore.Upload(
        Texts.typed(requireNonNullElse(file.getOriginalFilename(), "")),
        new Bytes(file.getBytes()));
  }
}
