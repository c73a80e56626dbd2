package io.tablewright.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import org.jspecify.annotations.Nullable;

/** Where backups are stored. Each backup is a folder in it, with the backup's name. */
@ValidationRule(value = "has(self.path) != has(self.s3)", message = "set one of path and s3")
@JsonInclude(JsonInclude.Include.NON_NULL)
public record StorageSpec(
    @JsonPropertyDescription(
            "A folder. For the operator, it is relative to the namespace's folder on the backup"
                + " volume.")
        @Size(min = 1, max = 1024)
        @Nullable String path,
    @JsonPropertyDescription("A prefix in an S3 bucket.") @Nullable S3 s3) {

  /** A prefix in an S3 bucket, and the way to reach it. */
  @ValidationRule(
      value = "!has(self.kmsKeyId) || (has(self.encryption) && self.encryption == 'aws:kms')",
      message = "kmsKeyId needs encryption: aws:kms")
  @JsonInclude(JsonInclude.Include.NON_NULL)
  public record S3(
      @JsonPropertyDescription(
              "The server's URL. By default, that of AWS for the region. Its host must be on the"
                  + " operator's allow-list.")
          @Size(max = 512)
          @Pattern("^https?://[^/@?# ]+/?$")
          @Nullable String endpoint,
      @JsonPropertyDescription("The bucket's region.")
          @Default("us-east-1")
          @Pattern("^[a-z0-9][-a-z0-9]{0,62}$")
          String region,
      @JsonPropertyDescription("The bucket, which must exist.")
          @Required
          @Pattern("^[a-z0-9][-a-z0-9.]{1,61}[a-z0-9]$")
          String bucket,
      @JsonPropertyDescription(
              "The start of every key, such as mysql/shop. No part of it begins with a dot.")
          @Size(max = 512)
          @Pattern("^([-A-Za-z0-9_=][-A-Za-z0-9_.=]*(/|$))*$")
          @Nullable String prefix,
      @JsonPropertyDescription(
              "A Secret with AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and perhaps"
                  + " AWS_SESSION_TOKEN. Without it the pod's identity is used, if the installation"
                  + " grants this prefix to the namespace.")
          @Size(max = 253)
          @Pattern(Names.REFERENCE)
          @Nullable String secretName,
      @JsonPropertyDescription(
              "The server-side encryption to ask for: AES256 or aws:kms. By default, the bucket's.")
          @Pattern("^(AES256|aws:kms)$")
          @Nullable String encryption,
      @JsonPropertyDescription("The key for aws:kms. By default, the account's.")
          @Size(max = 2048)
          @Pattern("^[-A-Za-z0-9_:/.]+$")
          @Nullable String kmsKeyId) {}
}
