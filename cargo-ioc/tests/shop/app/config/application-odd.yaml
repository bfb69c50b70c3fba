db:
  pool-size: many
  password-rounds: hunter2
