/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// No bean has the wanted type, name or qualifier, or a scope value was never provided.
    NoSuchBean,
    /// Several beans fit, and no rule picks one.
    NoUniqueBean,
    /// A bean or value was found, but is not of the wanted type.
    TypeMismatch,
    /// Beans need each other in order to be built.
    CircularDependency,
    /// Two beans or aliases have one name.
    DuplicateBean,
    /// A bean would outlive one that it holds, or scopes were entered in the wrong order.
    ScopeMismatch,
    /// A scoped bean was asked for outside its scope.
    ScopeNotActive,
    /// A definition, import, condition or scan cannot be made sense of.
    InvalidDefinition,
    /// A `${placeholder}` has no value, loops, or expands past the limits.
    UnresolvedPlaceholder,
    /// A value cannot be converted to the wanted type.
    Conversion,
    /// A file or argument cannot be read or parsed.
    InvalidSource,
    /// A constructor, setter, init hook or post-processor failed.
    CreationFailed,
    /// A destroy hook failed or panicked.
    DestructionFailed,
    /// An event listener failed.
    ListenerFailed,
    /// A synchronous call would have had to await.
    AsyncRequired,
    /// The context or scope is closed.
    Closed,
    /// A warning: something that was written has no effect, or not the one that it appears to have.
    NoEffect,
    /// A background task failed or panicked, the server could not listen, or something outlasted
    /// the shutdown's time limit.
    TaskFailed,
    /// An interceptor failed, left a call with no result, or suspended in a synchronous method.
    InterceptionFailed,
}
