# Some packages ask the system for its zone when they load, which fails noisily in a container.
if (!nzchar(Sys.getenv("TZ"))) withr::local_timezone("Asia/Kolkata", teardown_env())
